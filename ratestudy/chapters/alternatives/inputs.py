"""The `alternatives` section."""

from collections.abc import Sequence
from typing import Any, Self

from ratestudy.errors import BadValue, refuse
from ratestudy.read.study_file.changes import listed_changes
from ratestudy.read.study_file.fields import about
from ratestudy.read.study_file.model import Model, Origin
from ratestudy.read.study_file.yaml_tree import Keys, Text

AS_STUDIED = "As studied"


def _case(name: str, given: Any) -> Text | list[Text]:
    if name.casefold() in (AS_STUDIED.casefold(), ""):
        raise BadValue("this cannot be an alternative's name", "Choose another")
    if isinstance(given, Text):
        return [given] if "=" in given else given
    return listed_changes(given)


class Inputs(Model):
    cases: dict[str, Any] = about(
        "Each alternative, directly under `alternatives` by its name: a list of changes, or an overlay's file"
    )

    @classmethod
    def read(cls, given: Any, origin: Origin, context: object = None, also: Sequence[str] = ()) -> Self:
        """Its keys are the alternatives' names, apart from those that any group may have."""
        tree = given if isinstance(given, Keys) else Keys()
        common = Keys((key, value) for key, value in tree.items() if key in Model.model_fields)
        inputs, faults = super().read(Keys(common | {"cases": {}}), origin), []
        for name in (name for name in tree if name not in common and tree[name] is not None):
            try:
                inputs.cases[str(name)] = _case(name, tree[name])
            except BadValue as error:
                faults.append(inputs.fault(name, error.cause, error.remedy))
        if not (inputs.cases or faults):
            remedy = "Write each one's name and changes, as in Lean: [repayment.lines.Operations*=0.9]"
            faults.append(inputs.fault("", "there is no alternative", remedy))
        refuse(faults)
        return inputs
