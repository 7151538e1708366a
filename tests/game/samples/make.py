"""Writes the UMB files in this folder, with stormpy 2.0 and umbi 0.2.5. Run it here."""

import tempfile
from fractions import Fraction

import stormpy
import umbi.ats
from stormpy.io import CompressionMode, UmbExportOptions, UmbExportValueType, export_to_umb

LIFT = """mdp
module lift
  level : [-1..1] init -1;
  jammed : bool init false;
  [up] !jammed & level<1 -> 0.75 : (level'=level+1) + 0.25 : (jammed'=true);
  [climb] level<1 -> (level'=level+1) & (jammed'=false);
  [] jammed -> 0.5 : (jammed'=false) + 0.5 : true;
endmodule
label "top" = level=1;
rewards "time" level<1 : 1; [climb] true : 4; endrewards
rewards "Wear" [up] true : 0.5; jammed : -2; endrewards
"""
DUEL = """smg
player us [safe], [bold] endplayer
player them [yield], [block] endplayer
module duel
  at : [0..3];
  [safe] at=0 -> 0.4 : (at'=2) + 0.6 : (at'=3);
  [bold] at=0 -> (at'=1);
  [yield] at=1 -> (at'=2);
  [block] at=1 -> 0.25 : (at'=2) + 0.75 : (at'=3);
endmodule
label "won" = at=2;
"""
COIN = "{}\nmodule coin x : [0..1]; {} x=0 -> 1 : (x'=1); endmodule"


def storm(name, source, full=True, jani=False, **settings):
    with tempfile.NamedTemporaryFile("w", suffix=".prism") as file:
        print(source, file=file, flush=True)
        program = stormpy.parse_prism_program(file.name)
    if jani:
        program, _ = program.to_jani([])
    options = UmbExportOptions()
    for key, value in settings.items():
        setattr(options, key, value)
    model = stormpy.build_model(program, options=stormpy.BuilderOptions(build_full=full))
    export_to_umb(model, name + ".umb", options=options)


storm("lift", LIFT)
storm("lift_xz", LIFT, compression=CompressionMode.XZ)
storm("lift_interval", LIFT, value_type=UmbExportValueType.DOUBLE_INTERVAL)
storm("lift_bare", LIFT, full=False)
storm("lift_jani", LIFT, jani=True)
storm("duel", DUEL)
storm("dtmc", COIN.format("dtmc", "[]"))
storm("ctmc", COIN.format("ctmc", "<>"))
storm("pomdp", COIN.format("pomdp observables x endobservables", "[]"))

# Fractions, and rewards of branches.
door = umbi.ats.ExplicitAts()
door.time, door.num_players = umbi.ats.TimeType.DISCRETE, 1
door.num_choice_actions, door.choice_action_to_name = 2, ["pull", "stoße"]
states = [door.add_state(), door.add_state()]
door.set_initial_states([0])
tiny = Fraction(1, 2**40)
for action, branches in enumerate([[(0, Fraction(3, 4)), (1, Fraction(1, 4))], [(0, 1 - tiny), (1, tiny)]]):
    choice = door.add_state_choice(0)
    choice.action = action
    for target, probability in branches:
        choice.add_branch(target, probability)
door.add_ap_annotation("open").set_state_values([False, True])
door.add_reward_annotation("effort").set_branch_values([Fraction(-1, 2), Fraction(-256), Fraction(3), Fraction(0)])
valuations = umbi.ats.EntityValuations()
valuations.ensure_capacity(2)
shut, angle = valuations.add_variable("shut"), valuations.add_variable("angle")
for state, values in zip(states, [(True, -3), (False, 90)]):
    valuations.set_entity_valuation(state, dict(zip([shut, angle], values)))
door.variable_valuations = umbi.ats.EntityClassValuations()
door.variable_valuations.set_state_valuations(valuations)
umbi.ats.write(door, "door.umb")
