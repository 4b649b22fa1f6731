name: Report a fault
description: A wrong result, a misread file, a crash, or a mistake in the book or its data.
body:
  - type: textarea
    id: steps
    attributes:
      label: What did you run or read?
      description: >-
        Give the command, the code or the page, and the smallest input that shows the fault.
        Do not attach a manuscript that is under review: a table of invented figures will do.
    validations:
      required: true
  - type: textarea
    id: outcome
    attributes:
      label: What happened, and what did you expect?
      description: Paste the whole output. If a figure in our data is wrong, cite the right one.
    validations:
      required: true
  - type: textarea
    id: versions
    attributes:
      label: Versions
      description: Your operating system, `python --version` and `pedlib --version`.
