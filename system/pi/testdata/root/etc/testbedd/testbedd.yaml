# The guest's bench. It is slow, so readings are few and deadlines long.
bench: pi
harvest: {scale: 20, sensing: switched}
timing: {give_up: 3min}
policy: {name: time-sharing}
sensor: {driver: ina219, bus: "1", address: 0x40, shunt: 10ohm, period: 100ms}
switch: {driver: gpio, pin: GPIO17}
radio: {driver: rn2483, port: /dev/ttyAMA0, region: shielded, timeout: 1min, spreading_factors: [7], powers: [14]}
receiver: {driver: rn2483, port: /dev/ttyUSB0, wait: 2s}
web: {listen: "127.0.0.1:0"}
