format: jb-book
root: index
parts:
  - caption: Try it in the page
    chapters:
      - file: check_dispatch
      - file: move_demand
      - file: watch_run
  - caption: The method
    chapters:
      - file: formulation
      - file: immune_operators
      - file: multiplier_updating
  - caption: The paper's examples
    chapters:
      - file: example1
      - file: example2
      - file: example2_losses
  - caption: The evidence
    chapters:
      - file: verdicts
      - file: reliability
  - caption: Beyond the paper
    chapters:
      - file: proving
      - file: tuned_operators
      - file: peers
  - caption: Your turn
    chapters:
      - file: own_system
      - file: audit_table
      - file: standard_systems
  - caption: Reference
    chapters:
      - file: formats
      - file: manuscripts
      - file: certificates
      - file: command_line
      - file: python
      - file: references
