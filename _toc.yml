format: jb-book
root: book/welcome
parts:
  - caption: Before you begin
    chapters:
      - file: book/setup
  - caption: How epidemics work
    chapters:
      - file: notebooks/01_sir
      - file: notebooks/02_demography
      - file: notebooks/03_seir
  - caption: Vaccination
    chapters:
      - file: notebooks/04_newborn_vaccination
      - file: notebooks/05_mass_vaccination
      - file: notebooks/06_seven_compartments
  - caption: Richer models
    chapters:
      - file: notebooks/07_environment
      - file: notebooks/08_variants
      - file: notebooks/09_quarantine
      - file: notebooks/10_seasons
      - file: notebooks/11_chance
      - file: notebooks/12_age
  - caption: Models meet data
    chapters:
      - file: notebooks/13_fitting
      - file: notebooks/14_mexico
      - file: notebooks/15_saudi_arabia_peru
      - file: notebooks/16_venezuela_hubei
      - file: notebooks/17_your_outbreak
  - caption: Look it up
    chapters:
      - file: book/glossary
      - file: book/notation
      - file: book/errata
      - file: book/references
  - caption: The package
    chapters:
      - file: book/models
      - file: book/explorers
      - file: book/data
      - file: book/fitting
      - file: book/speed
      - file: book/reference
  - caption: For instructors
    chapters:
      - file: book/teaching
      - file: book/homework
      - file: book/contributing
