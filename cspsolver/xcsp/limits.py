"""How large an input may be. docs/formats.md states these to users."""

MAX_BYTES = 2**30  # of XML, once decompressed
MAX_VARIABLES = 10**7
MAX_LIST = 10**7  # items of one list, matrix or expression, once its compact forms are expanded
MAX_EXPANDED = 10**8  # items that the compact forms, templates and slides of a file stand for in all
MAX_COPIED = 10**6  # operands that are stated again in one expression, as b is when a < b < c is taken apart
MAX_EXPRESSION_DEPTH = 10_000
MAX_NE_OPERANDS = 1000  # inside a predicate, they are compared pair by pair
MAX_XML_DEPTH = 200
