"""Proto3 JSON for the Pickwave schemas.

`google.protobuf.json_format` stops at the first fault, reads `true` as 1 and `[]` as an empty
message, and is slow on a large wave. The tests hold this package to its results on sound input.
"""
