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
            heading_level: 3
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
      - Tutorial: tutorial.md
      - Using a browser: app.md
      - Using R: r.md
      - Glossary and life cycle: glossary.md
      - From samSim, salmonMSE or JAGS: other-tools.md
  - Jobs:
      - Assess recovery: assessments.md
      - Review an escapement goal: goals.md
      - Find a stock's status: status.md
      - Choose a harvest control rule: decisions.md
      - Evaluate a mixed-stock fishery: mixed-stocks.md
      - Ask about a region, or a warmer sea: regions.md
      - Plan a hatchery: hatchery.md
      - Model Chinook at sea, eggs and habitat: life-history.md
      - Control a predator: predators.md
      - Stock a kokanee lake: kokanee.md
  - Data and fits:
      - brood-tables.md
      - run-tables.md
      - Notices and checks: notices.md
      - fitting.md
      - state-space.md
      - fitted-scenarios.md
  - How far to trust it:
      - hindcast.md
      - published.md
      - forecast.md
  - Look up:
      - scenarios.md
      - equations.md
      - reports.md
      - interface.md
      - reference.md
      - clusters.md
      - speed.md
      - architecture.md
