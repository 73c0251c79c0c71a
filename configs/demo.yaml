# The demo: the simulated bench beside a walking Powercast scene. A real P2110B
# gives a few milliwatts and the radio draws about a hundred, which leaves a
# scheduler little to decide, so the harvest is scaled up.
bench: demo
harvest: {scale: 10, sensing: continuous}
storage: {capacity: 1J}
sensor: {driver: sim, shunt: 10ohm}
switch: {driver: sim}
radio: {driver: sim, region: shielded}
receiver: {driver: sim}
