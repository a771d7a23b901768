# Where does a chain of three turn chaotic? (Hastings and Powell 1991.)
# Their b1 is five times the middle species' handling time, so here it runs from 2 to 3.2.
studies:
  chain:
    generate:
      community:
        growth: [1, -0.4, -0.01]
        interactions: [[-1, -5, 0], [5, 0, -0.1], [0, 0.1, 0]]
    simulate:
      - saturate
      - integrate: {t_end: 5000, initial: [0.8, 0.2, 8]}
    check: {attractor: {t_end: 30000}}
    sweep:
      handling: {from: [0, 0.4, 20], to: [0, 0.64, 20], steps: 241}
    keep: extremes
