/** Rankers that were trained elsewhere: factor matrices and ONNX models. */
@Internal
package accordion.policy.trained;

import accordion.Internal;
