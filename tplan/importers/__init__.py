"""Makes a spec from other tools' files.

`detect` hands each file to the reader of its format, and every reader yields a `Draft`.
`assemble` combines the drafts into a spec, filling gaps and saying how.
"""
