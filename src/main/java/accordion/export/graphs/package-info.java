/** The graphs of an ONNX export. */
@Internal
package accordion.export.graphs;

import accordion.Internal;
