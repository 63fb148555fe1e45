CAUSES = {}


def cause_of(paper: str, claim: str) -> str:
    return ""
