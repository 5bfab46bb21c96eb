site_name: Cultus
site_description: Which harvest rule, hatchery and predator control will rebuild a salmon stock?
use_directory_urls: false
exclude_docs: |
  *.py
  __pycache__/
hooks: [docs/make_site.py]
watch: [README.md, python]

theme:
  name: material
  font: false
  palette: { primary: blue grey }
  icon: { logo: material/fish }
  features: [content.code.copy, navigation.footer, navigation.sections, search.highlight]

validation:
  omitted_files: warn
  anchors: warn
  unrecognized_links: warn

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: { permalink: true }

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [python]
          options:
            # Docstrings leave types to the signature, and may describe two arguments together.
            docstring_options: { warn_missing_types: false, warn_unknown_params: false }
            docstring_section_style: list
            extensions: [docs/plain_defaults.py]
            filters: ["!^_"]
            heading_level: 4
            inherited_members: [figures, report]
            members_order: source
            separate_signature: true
            show_bases: false
            show_if_no_docstring: true
            show_labels: false
            show_root_heading: true
            show_source: false

nav:
  - Home: index.md
  - Start here:
      - Installing: install.md
      - Tutorial: tutorial.md
      - Reading your file: files.md
      - Using a browser: app.md
      - Using R: r.md
      - Glossary and life cycle: glossary.md
      - From samSim, salmonMSE or JAGS: other-tools.md
  - The four questions:
      - What would rebuild it?: plan.md
      - How is it doing?: assessments.md
      - What will come back next year?: forecast.md
      - What does one fishery do to many stocks?: mixed-stocks.md
  - Other jobs:
      - Review an escapement goal: goals.md
      - Find a stock's status: status.md
      - Judge a region, or a warmer sea: regions.md
      - Choose a harvest control rule: decisions.md
      - Model fisheries at sea, eggs and strays: life-history.md
      - Weigh a hatchery: hatchery.md
      - Control a predator: predators.md
      - Stock a kokanee lake: kokanee.md
  - How far to trust it:
      - Notices and checks: notices.md
      - Do projections come true?: hindcast.md
      - The Cultus Lake studies: published.md
  - Look up:
      - fitting.md
      - fitted-scenarios.md
      - scenarios.md
      - equations.md
      - reports.md
      - interface.md
      - speed.md
      - architecture.md
