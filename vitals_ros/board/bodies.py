"""What a browser may send."""

from typing import Annotated, Literal, TypeVar

from aiohttp import web
from pydantic import BaseModel, ConfigDict, Field, ValidationError

from vitals_ros.board.guard import Refusal
from vitals_ros.triage.action import Action, ActionKind
from vitals_ros.triage.casualty import Category

MAX_BODY_BYTES = 2**14
Id = Annotated[int, Field(ge=0, lt=2**63)]
Body = TypeVar("Body", bound=BaseModel)

# A forgotten field must not quietly clear a label or a category.
_NEEDED_FIELD = {
    ActionKind.LABEL: "text",
    ActionKind.NOTE: "text",
    ActionKind.CHILD: "child",
    ActionKind.CATEGORY: "category",
    ActionKind.MERGE: "other_id",
}


class LoginBody(BaseModel):
    model_config = ConfigDict(strict=True, extra="forbid")
    password: str


class ActionBody(BaseModel):
    model_config = ConfigDict(strict=True, extra="forbid")
    kind: ActionKind
    casualty_id: Id = 0
    text: str = ""
    child: bool = False
    category: Literal["none", "green", "yellow", "red", "black"] = "none"
    alert_id: Id = 0
    other_id: Id = 0

    def action(self) -> Action:
        needed = _NEEDED_FIELD.get(self.kind)
        if needed and needed not in self.model_fields_set:
            raise Refusal(400, f"the action {self.kind.value} needs {needed}")
        return Action(**{**dict(self), "category": Category[self.category.upper()]})


async def read_body(request: web.Request, kind: type[Body]) -> Body:
    try:
        return kind.model_validate_json(await request.read())
    except web.HTTPRequestEntityTooLarge:
        raise Refusal(413, f"the body is over {request.client_max_size} bytes") from None
    except ValidationError as error:
        first = error.errors()[0]
        raise Refusal(400, f"{'.'.join(map(str, first['loc'])) or 'the body'}: {first['msg']}") from None
