"""How large an input may be. docs/formats.md states these to users."""

MAX_BYTES = 2**30  # of XML, once decompressed
MAX_VARIABLES = 10**7
MAX_LIST = 10**7  # items that ranges and `vxk` repeats may expand to in one list
MAX_EXPRESSION_DEPTH = 10_000
MAX_NE_OPERANDS = 1000  # inside a predicate, they are compared pair by pair
MAX_XML_DEPTH = 200
