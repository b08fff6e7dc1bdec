"""Every form of netlist in ngspice 45. Give the folder in which `npm install eecircuit-engine` was run."""

import json
import subprocess
import sys

import numpy as np

import spicegen
from tests.support import ngspice
from tests.support.forms import FORMS

_RUNNER = """
import { Simulation } from "eecircuit-engine";
import fs from "fs";
const simulation = new Simulation();
await simulation.start();
const results = [];
for (const netlist of JSON.parse(fs.readFileSync(0, "utf8"))) {
  simulation.setNetList(netlist);
  const result = await simulation.runSim();
  results.push([result.header, Object.fromEntries(result.data.map((vector) => [vector.name, vector.values]))]);
}
process.stdout.write("\\nRESULTS" + JSON.stringify(results), () => process.exit(0));
"""

if __name__ == "__main__":
    jobs, netlists = [], []
    for name, make in FORMS.items():
        device = make()
        reference = spicegen.curve(device, 0.7 * device.model.irradiance, -20)
        stop = reference.key_points.v_oc
        for twin in ("static", "live"):
            placed = ngspice.instance(device.name, twin, reference.irradiance, reference.temperature)
            analysis = f"Vload out 0 0\n.save v(out) i(Vload)\n.options reltol=1e-6\n.dc Vload 0 {stop} {stop / 50}"
            netlists.append(f"form\n{spicegen.netlist(device)}\n{placed}\n{analysis}\n.end\n")
            jobs.append((name, twin, reference))
    command = ["node", "--input-type=module", "-e", _RUNNER]
    done = subprocess.run(
        command, input=json.dumps(netlists), cwd=sys.argv[1], capture_output=True, text=True, check=True, timeout=300
    )
    results = json.loads(done.stdout.partition("\nRESULTS")[2])
    print(results[0][0].partition("Plotname")[0])
    for (name, twin, reference), (_, vectors) in zip(jobs, results, strict=True):
        error = np.abs(vectors["i(vload)"] - reference.current_at(vectors["v(out)"])).max()
        print(f"{name:20} {twin:7} {error / reference.key_points.i_sc:.1e} of Isc")
