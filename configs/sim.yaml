# A whole bench in simulation: the real drivers run over simulated INA219s, a
# simulated switch and a pair of simulated RN2483 modules. Replay and optimum
# use it when no config is named.
bench: sim
harvest: {sensing: continuous}
sensor: {driver: sim, shunt: 10ohm}
reference: {driver: sim, shunt: 10ohm}
switch: {driver: sim}
radio: {driver: sim, region: shielded}
receiver: {driver: sim}
