# The site's settings. gather.py adds its pages and its menu.
site_name: Whorl
strict: true
use_directory_urls: false

theme:
  name: material
  font: false # so that the site asks no other server for anything
  features: [content.code.copy, navigation.footer, navigation.sections, search.highlight]

validation:
  absolute_links: warn
  anchors: warn
  omitted_files: warn
  unrecognized_links: warn

# Escapes and anchors as on GitHub, so that the pages read the same in both places.
markdown_extensions:
  - pymdownx.escapeall
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true
      slugify: !!python/object/apply:pymdownx.slugs.slugify { kwds: { case: lower } }

plugins:
  - search:
      separator: '[\s\-.,:;=/()]+' # so that a key is found without its section
  - mkdocstrings:
      handlers:
        python:
          paths: [source/scripts]
          options:
            allow_inspection: false # the source is only read, so the solver need not be built
            heading_level: 3
            members_order: source
            merge_init_into_class: true
            show_bases: false
            show_if_no_docstring: true
            show_root_heading: true
            show_source: false
