"""Random damage to a text file, as people and programs do it."""

import re

JUNK = ["", "nan", "inf", "-inf", "-1", "0", "1e30", "-1e30", "1e400", "1e-30", "1D2", "1,5", "x", "²", "١٢", "$", "*"]
JUNK += ["\n", "\t", ":", "[", "->", "<=", "=", "-", "+", "\\", "'MARKER'", "RHS", "ROOT", "End", "free", "SC", "UP"]


def damaged(text, draw):
    """One to three words or lines are replaced, dropped, repeated or moved."""
    for _ in range(draw.choice([1, 1, 2, 3])):
        parts = text.splitlines(keepends=True) if draw.random() < 0.3 else re.findall(r"\S+|\s+", text)
        if not (places := [at for at, part in enumerate(parts) if part.strip()]):
            break
        at, other, how = draw.choice(places), draw.choice(places), draw.random()
        if how < 0.4:
            parts[at] = draw.choice(JUNK)
        elif how < 0.65:
            parts[at] = parts[other]
        elif how < 0.8:
            parts[at], parts[other] = parts[other], parts[at]
        elif how < 0.9:
            parts[at] += draw.choice([parts[at], f" {draw.choice(JUNK)}"])
        else:
            parts[at] = parts[at][: draw.randrange(len(parts[at]))]
        text = "".join(parts)
    return text
