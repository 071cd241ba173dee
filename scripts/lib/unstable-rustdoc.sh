#!/bin/sh
# rustdoc with its JSON output unlocked. Set for cargo itself, this would rebuild the dependencies.
RUSTC_BOOTSTRAP=1 exec rustdoc "$@"
