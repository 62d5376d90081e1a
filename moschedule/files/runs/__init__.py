"""Writes and reads a run folder, which holds a `Result` and needs no other file."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from moschedule.files.journal import journal_of, settle
from moschedule.files.output import write_folder, writing
from moschedule.files.problems.reader import read
from moschedule.files.runs.claims import (
    ENTRIES,
    check_run_folder,
    files_of_run,
    numbered_folder,
    problem_folder,
)
from moschedule.files.runs.plans_csv import plans_bytes, read_plans
from moschedule.files.runs.record import RECORD, read_record, record_bytes, record_with_proofs
from moschedule.files.runs.scores import rescored
from moschedule.files.tables.delimited import csv_bytes
from moschedule.model.errors import Finding
from moschedule.model.result import Proof, Result

__all__ = [
    "ENTRIES",
    "add_proof",
    "check_run_folder",
    "numbered_folder",
    "problem_folder",
    "read_run",
    "replace_run",
    "run_files",
    "write_run",
]


def write_run(result: Result, folder: Path, page: str | None = None, force: bool = False) -> None:
    check_run_folder(folder, force, result.problem.sources, result.problem)
    replace_run(folder, run_files(result, page), force)


def replace_run(folder: Path, files: Mapping[str, bytes], force: bool) -> None:
    """Write a run's files, and in the same step remove those that only the earlier run had."""
    settle(folder)
    stale = {name: None for name in files_of_run(folder) if name not in files}
    write_folder(folder, {**stale, **files}, force)


def run_files(result: Result, page: str | None = None) -> dict[str, bytes]:
    front = result.front
    files = {
        **problem_folder(result.problem),
        "front.csv": csv_bytes(list(front.columns), front.itertuples(index=False, name=None)),
        "plans.csv": plans_bytes(result),
        **({"report.html": page.encode(errors="replace")} if page else {}),
    }
    return files | {RECORD: record_bytes(result, files)}


def read_run(folder: Path) -> Result:
    settle(folder)
    record = read_record(folder)
    problem = replace(read(folder / "problem"), own_objectives=record.own_objectives)
    plans = read_plans(problem, folder / "plans.csv")
    values, advice = rescored(folder, plans, record)
    # A format-1 run was proved by today's rules. Any other has changed under its proofs.
    proofs = () if advice and record.format > 1 else record.proofs
    return Result(
        problem,
        plans,
        values,
        record.settings,
        record.effort,
        record.origin,
        proofs=tuple(proof for proof in proofs if 1 <= proof.plan <= len(plans)),
        searched=record.searched,
        own_baseline=record.own_baseline,
        warnings=tuple(
            Finding(message, str(folder)) for message in ([advice] if advice else record.warnings)
        ),
        folder_name=folder.resolve().name.encode(errors="replace").decode(),
    )


def add_proof(folder: Path, proof: Proof) -> None:
    """Stores a proof with its run. Of two for one plan, the one with the higher bound stays."""
    with writing(folder), journal_of(folder) as journal:
        proofs = {known.plan: known for known in read_record(folder).proofs}
        if proof.plan not in proofs or proof.bound >= proofs[proof.plan].bound:
            proofs[proof.plan] = proof
            journal.replace({RECORD: record_with_proofs(folder, proofs.values())})
