"""What the parts of a scenario file are made from."""

import math
from typing import Any

from pydantic import BaseModel, ConfigDict, Field, ValidationInfo, field_validator, model_validator


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    @field_validator("*", mode="before")
    @classmethod
    def _no_switch_for_a_number(cls, value: Any, info: ValidationInfo) -> Any:
        """Or `leaves_s: no` would be taken for 0, and so at once."""
        if isinstance(value, bool) and cls.model_fields[str(info.field_name)].annotation is not bool:
            raise ValueError("it takes no yes or no; leave the key out for its default")
        return value


class Interval(Section):
    start_s: float = Field(default=0.0, ge=0)
    end_s: float = Field(default=math.inf, allow_inf_nan=True)

    @model_validator(mode="after")
    def _ordered(self) -> "Interval":
        if not self.end_s > self.start_s:
            raise ValueError("end_s must be after start_s")
        return self

    def covers(self, time_s: float) -> bool:
        return self.start_s <= time_s < self.end_s
