/** The process in which generated code runs, so that a crash ends nothing else. */
import { runTrial, type Trial } from './trial.js';

process.on('message', (trial: Trial) => process.send?.({ failure: runTrial(trial) }));
