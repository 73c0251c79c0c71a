# The model of Shan et al.: a link that carries log2(1 + power) bits a second,
# an unlimited store that starts empty, and no radio.
bench: paper
harvest: {sensing: continuous}
timing: {min_charge: 10ms}
link: {gain: 1, bandwidth: 1Hz}
