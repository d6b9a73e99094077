name: Something does not work
description: The band does not connect, gestures go wrong, or myolive shows an error.
body:
  - type: textarea
    id: what
    attributes:
      label: What happened?
      description: Say what you did, what you expected, and what you saw instead.
    validations:
      required: true
  - type: textarea
    id: report
    attributes:
      label: The problem report
      description: >-
        Soon after it goes wrong, choose "Save a problem report" from the app's ? menu, or run
        `myolive doctor --report report.zip`, and drag the file into this box. It works even when nothing connects.
        For a bad link or wrong gestures, please also agree to add the signal (`--with-signal`), which lets us
        reproduce the fault. Anyone can download what you attach, and README.txt in the file lists what it holds.
