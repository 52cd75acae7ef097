/**
 * The machinery of {@link accordion.sequence.NeuralHawkes}: the LSTM, its loss and its training.
 */
@Internal
package accordion.sequence.neural;

import accordion.Internal;
