"""The user's files and arrays on their way in, and points and designs on their way out.

`given` takes any of them. A `File` of the `reader` has `contents` of several kinds.
"""
