"""The errors that Swagger UI shows, each as the service really sends it."""

from typing import Any, NamedTuple


class ErrorExample(NamedTuple):
    status: int
    meaning: str
    detail: str
    extra: dict[str, Any] = {}  # noqa: RUF012


BY_CODE = {
    "unknown_topology": ErrorExample(
        404,
        "Any other refusal, such as a missing token (401), an unknown topology (404) or an invalid "
        "value (422). Its `code` names the cause, and its `detail` says what to change.",
        "There is no topology 'eon18'. Did you mean 'eon19'?",
    ),
    "unknown_demand": ErrorExample(
        404, "The demand or its topology does not exist.", "There is no demand 'nobody'."
    ),
    "unknown_risk": ErrorExample(
        404,
        "The risk or its topology does not exist.",
        "There is no link or risk group 'London-Paris'. Did you mean 'Paris-London'?",
    ),
    "no_working_wavelength": ErrorExample(
        409,
        "The demand is blocked, or conflicts with another demand. Nothing has changed.",
        "No block of enough adjacent slots is free along any candidate route from 'Lisbon' to "
        "'Moscow'. Release a demand or add capacity. It lacks room on 'Lisbon-Madrid', "
        "'Lisbon-London', 'Madrid-Paris', 'Berlin-Moscow'.",
        {"bottlenecks": ["Lisbon-Madrid", "Lisbon-London", "Madrid-Paris", "Berlin-Moscow"]},
    ),
    "demands_in_the_way": ErrorExample(
        409,
        "The new topology would harm live demands. Nothing has changed.",
        "1 of the live demands would lose their channels, their MCFP or their availability. "
        "Release them first. 'lisbon-moscow': There is no node 'Lisbon'.",
        {"demands": ["lisbon-moscow"]},
    ),
    "topology_in_use": ErrorExample(
        409,
        "The topology still carries demands.",
        "The topology has live demands (1). Release them, or add ?force=true.",
    ),
    "stale": ErrorExample(
        409,
        "The moves were found for a network that has since changed. Nothing has changed.",
        "The network has changed since this preview, so nothing was moved. Ask for a new preview.",
    ),
    "topology_exists": ErrorExample(
        409,
        "The name is in use. Nothing has changed.",
        "A topology named 'eon19' exists already. Choose another name.",
    ),
    "events_gone": ErrorExample(
        410,
        "The stream cannot resume after that event id, as when old events have been pruned.",
        "Event 99 is not of this topology as it is stored now. Open the stream without "
        "Last-Event-ID, then list the demands again.",
    ),
    "topology_changed": ErrorExample(
        412,
        "The condition in `If-Match` or `If-None-Match` does not hold. Nothing has changed.",
        "The topology has changed since you read it. Read it again, and redo the edit.",
    ),
    "unknown_node": ErrorExample(
        422,
        "A value is invalid, or names something that the topology does not have.",
        "There is no node 'Lisboa'. Did you mean 'Lisbon'?",
    ),
    "invalid_file": ErrorExample(
        422,
        "The file cannot be read.",
        "line 2: The length 'far' is not a number. This is in the column 'length_km'.",
    ),
    "database_unavailable": ErrorExample(
        503,
        "The database is unavailable, or the service is busy. Retry after `Retry-After` seconds.",
        "The database is unavailable. Send the request again shortly, with the same id.",
    ),
}
