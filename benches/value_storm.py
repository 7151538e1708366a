"""Times stormpy 2's sound solver on a model of value.rs: python benches/value_storm.py terrain|queues"""

import resource
import sys
import tempfile
import time

import stormpy


def step(dx, dy):
    return f"(x'=max(0,min(999,x+({dx}))))&(y'=max(0,min(999,y+({dy}))))"


TERRAIN = "\n".join(
    [
        "mdp",
        "formula risk = (1 + mod(floor(x/7)*floor(y/5) + floor(x/3) + floor(y/11), 10)) / 10000;",
        "module robot x : [-1..999] init 0; y : [0..999] init 0;",
        *(
            f"[] x>=0 & x+y<1998 -> 0.8-risk : {step(dx, dy)} + 0.1 : {step(dy, dx)} + 0.1 : {step(-dy, -dx)}"
            " + risk : (x'=-1)&(y'=0);"
            for dx, dy in [(1, 0), (0, 1), (-1, 0), (0, -1)]
        ),
        "endmodule",
    ]
)
QUEUES = """mdp
module server x : [0..999] init 999; y : [0..999] init 999;
[] x>0 & y<999 -> 0.15 : (x'=min(999,x+1)) + 0.6 : (x'=x-1)&(y'=y+1) + 0.25 : true;
[] y>0 -> 0.15 : (x'=min(999,x+1)) + 0.5 : (y'=y-1) + 0.35 : true;
endmodule
rewards true : 2*x+y; endrewards
"""
source, query = {"terrain": (TERRAIN, "Pmax=? [F x+y=1998]"), "queues": (QUEUES, "Rmin=? [F x+y=0]")}[sys.argv[1]]

with tempfile.NamedTemporaryFile("w", suffix=".prism") as file:
    file.write(source)
    file.flush()
    program = stormpy.parse_prism_program(file.name)
properties = stormpy.parse_properties(query, program)
model = stormpy.build_model(program, properties)
print(model.nr_states, "states,", model.nr_transitions, "transitions", flush=True)

environment = stormpy.environments.sound()  # Its precision is a relative 1e-6.
start = time.process_time()
result = stormpy.model_checking(model, properties[0], environment=environment)
seconds, mebibytes = time.process_time() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
print(f"value {result.get_value(model.initial_states[0]):.9g}, {seconds:.1f} s, {mebibytes:.0f} MiB")
