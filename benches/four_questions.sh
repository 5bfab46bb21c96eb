#!/bin/sh
# Asks an installed Cultus the four questions, in the current folder, which should not be a clone.
set -eu
examples=$(cd "$(dirname "$0")/../examples" && pwd)
cp "$examples/cultus/counts.csv" "$examples/cultus/interventions.toml" .
{ cat counts.csv; sed '1d; s/^Cultus/Its twin/' counts.csv; } > twins.csv
for format in html docx; do
    cultus assess counts.csv --out "assessment.$format"
    cultus forecast counts.csv --out "forecast.$format"
    cultus plan counts.csv --interventions interventions.toml --out "plan.$format"
    cultus mixed twins.csv --out "mixed.$format"
done
grep -q "Cultus is in the red zone" assessment.html
