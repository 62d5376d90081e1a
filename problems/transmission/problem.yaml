# Synthetic: 120 messages in ordered sequences, on six subchannels.
# Made by benchmarks/synthetic.py.
format: 1
name: 'Synthetic transmission: 24 message sequences on six subchannels'
teams: [channel 1, channel 2, channel 3, channel 4, channel 5, channel 6]
interval: 10
proximity: mix
tolerance: 0.1
balance_to: 140
shift_cost: 0.1
team_cost: 0.2
change_cost: 0.0
early_cost: 1.0
late_cost: 1.0
jobs: jobs.csv
parts: parts.csv
