# GitHub's own actions may be named by tag. Any other must be pinned to a commit.
rules:
  unpinned-uses:
    config:
      policies:
        actions/*: ref-pin
        "*": hash-pin
  # CI checks out the commit under test and runs its action from there, as `./`.
  self-repository:
    ignore: [ci.yml]
