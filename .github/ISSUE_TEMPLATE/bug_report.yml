name: Bug report
description: Something looks wrong, stalls or fails
labels: [bug]
body:
  - type: textarea
    id: what-happened
    attributes:
      label: What happened
      description: Give the command that you ran, what you saw, and what you expected.
    validations:
      required: true
  - type: textarea
    id: doctor
    attributes:
      label: Output of `vergence doctor --session`
      description: >-
        Wear the headset and hold the controllers while it runs, if you can. It works without a
        headset too. If it lists implicit layers that are on, please also try with them turned off.
        The output includes file paths, which may show your user name.
      render: text
    validations:
      required: true
  - type: textarea
    id: log
    attributes:
      label: Log
      description: What Vergence printed, ideally with the environment variable `RUST_LOG=vergence=debug`.
      render: text
  - type: textarea
    id: files
    attributes:
      label: Files
      description: >-
        Attach a zip of whatever helps to reproduce it: the model, a recording from `--record FILE`,
        or your headset's geometry from `vergence doctor --save-headset FILE.toml`.
