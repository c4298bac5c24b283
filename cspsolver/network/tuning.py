"""The tuning values of the network, each with what it trades. docs/architecture.md has the rules."""

# The changes on a branch, past which those of its last level are merged. More takes 64 bytes each, and keeps reasons.
LONGEST_LOG = 2**20
