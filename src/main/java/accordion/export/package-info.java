/** A simulator in open formats: its networks as ONNX, and its other parameters as JSON. */
package accordion.export;
