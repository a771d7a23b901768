"""`trophos check`: can this web coexist?"""
