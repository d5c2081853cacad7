#!/bin/sh
# Makes the shipped networks again, in this folder. Run `npm run build` first.
set -e
cd "$(dirname "$0")"
train() { node ../dist/cli/main.js train "$@"; }

train faces.json --dimension 24 --depth 8 --examples 300000 --epochs 2 --seed 1
train lattice-3.json --kind lattice --dimension 3 --density 7 --examples 300000 --epochs 4 --seed 1
train lattice-5.json --kind lattice --dimension 5 --density 3 --width 96 --examples 400000 --epochs 4 --seed 1
