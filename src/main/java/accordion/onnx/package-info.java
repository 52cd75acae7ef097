/** Builds ONNX graphs, so that each part of the model can export itself. */
@Internal
package accordion.onnx;

import accordion.Internal;
