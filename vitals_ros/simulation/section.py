"""What the parts of a scenario file are made from."""

import math

from pydantic import BaseModel, ConfigDict, Field, model_validator


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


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
