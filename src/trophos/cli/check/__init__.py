"""`trophos check`: can this web coexist?"""

REFUSED = 2  # the exit status
