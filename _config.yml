title: Piecewise Linear Functions in Mixed-Integer Programs
author: The pwl authors
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [_build, ".*", "**.ipynb_checkpoints"]
bibtex_bibfiles: [book/references.bib]

execute:
  execute_notebooks: cache
  run_in_temp: true # as a downloaded chapter would
  timeout: 300
  stderr_output: error

parse:
  myst_enable_extensions: [colon_fence, dollarmath, deflist]

launch_buttons:
  binderhub_url: "" # book/_ext/launch_buttons.py adds the buttons where they can work

sphinx:
  recursive_update: true # add to Jupyter Book's theme options, rather than replace them
  extra_extensions:
    - sphinx.ext.autodoc
    - sphinx.ext.napoleon
    - sphinx_exercise
    - sphinx_proof
    - sphinx_reredirects
    - sphinx_tippy
    - sphinx-mathjax-offline
  local_extensions:
    book_index: book/_ext
    dark_figures: book/_ext
    every_page: book/_ext
    launch_buttons: book/_ext
    package_cache: book/_ext
    plain_links: book/_ext
    tips: book/_ext
    without_thebe: book/_ext
  config:
    autodoc_member_order: bysource
    autodoc_type_aliases: # show these by name, as the API page lists them
      {ArrayLike: ArrayLike, Axes: Axes, Columns: Columns, Heights: Heights, Method: Method,
       Operand: Operand, Selection: Selection, Sense: Sense, Side: Side, Status: Status,
       Triangulation: Triangulation}
    bibtex_cite_id: "{key}" # an entry keeps its address as the list grows
    bibtex_reference_style: author_year
    bibtex_tooltips: false # sphinx-tippy shows the entry
    book_index_glossary: book/7-reference/5-glossary
    html_static_path: [book/_static]
    html_css_files: [book.css]
    html_js_files: [fit.js]
    html_theme_options:
      navbar_persistent: [] # the sidebar has the search box
    napoleon_use_param: false
    nb_execution_show_tb: true
    nb_merge_streams: true
    nb_render_markdown_format: myst
    plain_links_bibliography: book/7-reference/6-bibliography
    prf_realtyp_to_countertyp: # one count, so that no two results share a number
      {corollary: theorem, definition: theorem, lemma: theorem, proposition: theorem}
    tippy_anchor_parent_selector: article.bd-article
    tippy_enable_doitips: false # these two would fetch from the web
    tippy_enable_wikitips: false
    tippy_js: [vendor/popper.min.js, vendor/tippy.min.js, tips.js]
    tippy_props: {placement: top, maxWidth: 480, theme: book, delay: [150, 0]}
    tippy_skip_urls: ["[^#]*$", ".*#(module-)?pwl\\b"] # whole chapters, and the API
    tippy_tip_selector: div.citation, div.proof, div.exercise
    redirects: # every address that has been published
      book/index: 0-start/1-five-minutes.html
      book/convex: 0-start/4-no-binaries.html
      book/notation: 0-start/5-weights.html
      book/sos2: 1-sets-and-switches/1-sos2.html
      book/bigm: 1-sets-and-switches/2-big-m.html
      book/pyomo_bigm: 1-sets-and-switches/3-pyomo-big-m.html
      book/dcc: 2-a-binary-a-segment/1-dcc.html
      book/cc: 2-a-binary-a-segment/2-cc.html
      book/mc: 2-a-binary-a-segment/3-mc.html
      book/incr: 2-a-binary-a-segment/4-incr.html
      book/integers: 3-a-logarithmic-number/1-integers.html
      book/gray: 3-a-logarithmic-number/2-gray-codes.html
      book/log: 3-a-logarithmic-number/3-log.html
      book/dlog: 3-a-logarithmic-number/4-dlog.html
      book/pyomo_padding: 3-a-logarithmic-number/5-pyomo-padding.html
      book/explorer: 3-a-logarithmic-number/6-bit-explorer.html
      book/strength: 4-why-they-work/1-strength.html
      book/zigzag: 4-why-they-work/4-zig-zag.html
      book/fleets: 5-in-practice/02-fleets.html
      book/scaling: 5-in-practice/04-scaling.html
      book/breakpoints: 5-in-practice/05-breakpoints.html
      book/surfaces: 5-in-practice/06-surfaces.html
      book/benchmarks: 5-in-practice/10-benchmarks.html
      book/search: 5-in-practice/11-search.html
      book/unit_commitment: 6-cases/1-unit-commitment.html
      book/wind: 6-cases/2-wind.html
      book/valve_point: 6-cases/3-valve-points.html
      book/transport: 6-cases/4-transportation.html
      book/hydro: 6-cases/5-hydropower.html
      book/formulations: 7-reference/1-formulations.html
      book/api: 7-reference/2-api.html
      book/migration: 7-reference/3-migration.html
      book/glossary: 7-reference/5-glossary.html
      book/bibliography: 7-reference/6-bibliography.html
      book/adding: 7-reference/7-contributing.html
      book/5-in-practice/1-fleets: 02-fleets.html
      book/5-in-practice/2-scaling: 04-scaling.html
      book/5-in-practice/3-breakpoints: 05-breakpoints.html
      book/5-in-practice/4-surfaces: 06-surfaces.html
      book/5-in-practice/5-benchmarks: 10-benchmarks.html
      book/5-in-practice/6-search: 11-search.html
      book/7-reference/4-glossary: 5-glossary.html
      book/7-reference/5-bibliography: 6-bibliography.html
      book/7-reference/6-contributing: 7-contributing.html
