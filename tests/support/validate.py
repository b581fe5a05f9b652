"""validate.py SCHEMA SCORE...: prints each score's name with "valid", or "invalid" and why."""
import json
import re
import sys

import jsonschema

STRING = r'("(?:[^"\\]|\\.)*")'


def refuse(word):
    raise ValueError(f"{word} is not JSON")


def read_score(path):
    """A score may have comments and trailing commas, which plain JSON may not."""
    with open(path, encoding="utf-8") as file:
        text = file.read()
    for extra in (r"//[^\n]*|/\*.*?\*/", r",(?=\s*[]}])"):
        text = re.sub(f"{STRING}|{extra}", lambda match: match[1] or " ", text, flags=re.DOTALL)
    return json.loads(text, parse_constant=refuse)


def main(schema_path, *scores):
    with open(schema_path, encoding="utf-8") as file:
        schema = json.load(file)
    jsonschema.Draft7Validator.check_schema(schema)
    validator = jsonschema.Draft7Validator(schema)
    for path in scores:
        try:
            error = jsonschema.exceptions.best_match(validator.iter_errors(read_score(path)))
            fault = error and error.message
        except ValueError as error:
            fault = str(error)
        print(f"{path}: invalid: {fault[:200]}" if fault else f"{path}: valid")


main(*sys.argv[1:])
