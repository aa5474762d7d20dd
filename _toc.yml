format: jb-book
root: book/intro
parts:
  - caption: Design points
    chapters:
      - file: book/design_points/spar_heave
  - caption: Reference
    chapters:
      - file: book/reference/ledger
      - file: book/reference/errata
      - file: book/reference/notation
      - file: book/reference/api
      - file: book/reference/contributing
      - file: book/reference/bibliography
