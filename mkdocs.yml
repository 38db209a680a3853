site_name: slc
site_description: Schedule jobs whose amounts are decisions, bound by linear constraints
strict: true
validation:
  anchors: warn
  omitted_files: warn

theme:
  name: material
  font: false
  features: [navigation.sections, navigation.footer, content.code.copy]
  palette:
    - { media: "(prefers-color-scheme: light)", scheme: default, primary: teal }
    - { media: "(prefers-color-scheme: dark)", scheme: slate, primary: teal }

markdown_extensions:
  - pymdownx.superfences
  - toc: { permalink: true }

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [solver]
          options:
            heading_level: 3
            inherited_members: true
            show_bases: false
            show_root_heading: true
            show_source: false

nav:
  - index.md
  - tutorial.md
  - Model:
      - tables.md
      - workbooks.md
      - plants.md
      - dates.md
      - formats.md
      - what-if.md
      - replanning.md
  - Recipes:
      - recipe-blending.md
      - recipe-production-lines.md
      - recipe-test-sharding.md
  - Solve:
      - web.md
      - command-line.md
      - python.md
      - http.md
  - Operate:
      - operations.md
  - Reference:
      - reference.md
      - algorithms.md
      - glossary.md
      - architecture.md
  - Performance:
      - performance.md
      - performance-identical.md
      - performance-plants.md
      - performance-sequences.md
      - performance-heuristics.md
      - performance-service.md
