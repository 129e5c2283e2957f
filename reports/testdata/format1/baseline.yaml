# A baseline as the first release read it. Never edit this folder: add another.
format: 1
known:
  - id: pkce.wrong-verifier
    reason: The verifier is not checked yet.
  - id: token.pragma
    outcome: warn
    reason: 'The proxy strips "Pragma".'
  - id: logout.ends-session
    outcome: error
    reason: Logout hangs, so the session cannot be probed.
