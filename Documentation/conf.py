# SPDX-License-Identifier: GPL-2.0-only
# "make docs" runs Sphinx with the kernel's own extensions, which look for their
# scripts and for the files that they read under $srctree.
import os
import sys

srctree = os.environ['srctree']
sys.path.insert(0, os.path.join(srctree, 'sphinx'))

project = 'DataBoard for Linux'
with open('../VERSION') as file:
    release = version = file.read().strip()

extensions = ['kerneldoc', 'kernel_abi']
kerneldoc_bin = os.path.join(srctree, 'scripts/kernel-doc')
kerneldoc_srctree = srctree
kerneldoc_verbosity = 1

primary_domain = 'c'
highlight_language = 'none'
smartquotes = False
html_show_copyright = False
html_theme_options = {'page_width': '75em'}
# The Debian package ships these pages without their scripts, so nothing may need one.
html_sidebars = {'**': ['about.html', 'navigation.html']}
html_copy_source = False
