#!/bin/sh
# Makes the shipped networks again, in this folder. Run `npm run build` before, and again after.
# The apex networks come out the same to the bit. The others do on the same TensorFlow.js backend, up to rounding
# in the solver that labels their examples.
# Name `apex`, `faces` or `lattices` to make only those.
set -e
cd "$(dirname "$0")"
train() { node ../dist/cli/main.js train "$@"; }

# Each round has a seed, and so polytopes, of its own, and goes on from the file that the last one saved.
round() { train "$@" --kind apex --dimension 80 --examples 300 --epochs 25 --tests 60; }

apex() {
  round apex-schedule.json --depth 0 --seed 1
  for seed in 2 3; do round apex-schedule.json --depth 0 --seed $seed --from ./apex-schedule.json; done
  round apex.json --seed 4 --from ./apex-schedule.json
  for seed in 5 6 7; do round apex.json --seed $seed --from ./apex.json; done
  node embed.mjs
  npx biome format --write ../src/solver/start/apex/shipped.ts
}

faces() {
  train faces.json --dimension 24 --width 16 --depth 6 --examples 80000 --epochs 7 --tests 500 --seed 1
}

lattices() {
  train lattice-3.json --kind lattice --dimension 3 --density 7 --examples 300000 --epochs 4 --seed 1
  train lattice-5.json --kind lattice --dimension 5 --density 3 --width 96 --examples 400000 --epochs 4 --seed 1
}

for group in ${@:-apex faces lattices}; do $group; done
