# Settings of the book. Build it with `seir-course book`.
title: Epidemic models, from SIR to COVID-19
author: ""
copyright: ""
logo: book/static/logo.svg

repository:
  # Set this to https://github.com/OWNER/NAME, and lessons get Colab and Binder links.
  url: ""
  branch: main

launch_buttons:
  # Set this too, to the address of your institution's hub, for JupyterHub links.
  jupyterhub_url: ""
  binderhub_url: https://mybinder.org
  colab_url: https://colab.research.google.com
  notebook_interface: jupyterlab

only_build_toc_files: true
exclude_patterns: [".*", instructor, my-course, seir_course, tests]

execute:
  execute_notebooks: "off"

parse:
  myst_enable_extensions: [amsmath, colon_fence, deflist, dollarmath, linkify]

html:
  favicon: book/static/logo.svg
  extra_footer: Text and figures under CC BY 4.0, code under the MIT licence.

latex:
  latex_engine: xelatex
  use_jupyterbook_latex: false
  latex_documents:
    targetname: seir-course.tex

sphinx:
  recursive_update: true
  extra_extensions:
    - sphinx.ext.autodoc
    - sphinx.ext.napoleon
    - seir_course._book.website
    - seir_course._book.launch
    - seir_course._book.paper
  config:
    language: en
    nitpicky: true
    myst_heading_anchors: 3
    myst_linkify_fuzzy_links: false

    # Outputs: stored HTML in place of widgets, which need a kernel; pictures on paper.
    nb_ipywidgets_js: {}
    nb_mime_priority_overrides:
      - ["*", application/vnd.jupyter.widget-view+json, null]
    nb_render_markdown_format: myst
    nb_code_prompt_show: Show the code
    nb_code_prompt_hide: Hide the code

    mathjax_path: tex-svg-full.js
    myst_mathjax_classes: math|text_html
    mathjax3_config:
      tex:
        inlineMath: [["$", "$"], ['\(', '\)']]
      svg:
        scale: 0.92
      # The menu's choices would fetch more of MathJax, which the book does not carry.
      options:
        enableMenu: false

    # The reference. Types are named in the docstrings, and have no pages here to link to.
    autodoc_member_order: bysource
    autodoc_typehints: none
    default_role: literal
    napoleon_use_ivar: true
    napoleon_use_rtype: false
    nitpick_ignore_regex: [["py:.*", ".*"]]

    # A summary would be fetched, which a page opened from disk may not do.
    html_show_search_summary: false
    html_context:
      default_mode: auto
    html_static_path: [book/static]
    html_css_files: [book.css]
    html_js_files: [book.js]
    html_theme_options:
      logo:
        text: Epidemic models
        alt_text: ""
      navbar_persistent: []
      footer_content_items: [extra-footer.html]
      use_fullscreen_button: false

    latex_logo: null
    latex_domain_indices: false
    latex_elements:
      papersize: a4paper
      extraclassoptions: openany,oneside
      makeindex: ""
      printindex: ""
      sphinxsetup: >-
        verbatimwithframe=false, VerbatimColor={gray}{0.96}, TitleColor={rgb}{0.04,0.3,0.36},
        InnerLinkColor={rgb}{0.04,0.36,0.4}
      fncychap: ""
      tableofcontents: \renewcommand{\contentsname}{Contents}\sphinxtableofcontents
      preamble: |
        \IfFontExistsTF{DejaVu Sans Mono}{\setmonofont{DejaVu Sans Mono}[Scale=0.82,HyphenChar=None]}{}
        \usepackage{adjustbox,needspace}
        \setlength{\extrarowheight}{2pt}
        % Tables have no numbers, so a long one goes on without quoting any.
        \renewcommand{\sphinxtablecontinued}[1]{}
        % The head of a page names its chapter, and the foot its section.
        \fancypagestyle{normal}{\fancyhf{}
          \fancyhead[R]{\sffamily\bfseries\nouppercase{\leftmark}}
          \fancyfoot[L]{\sffamily\bfseries\nouppercase{\rightmark}}
          \fancyfoot[R]{\sffamily\bfseries\thepage}
          \renewcommand{\footrulewidth}{0.4pt}}
        % Lessons carry their numbers in their titles.
        \setcounter{secnumdepth}{-2}
        \AtBeginDocument{\setcounter{tocdepth}{0}}
        % MathJax knows these, and TeX does not.
        \providecommand{\lt}{<}
        \providecommand{\gt}{>}
