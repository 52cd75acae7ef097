/** The three learned parts (visits, imitator, selection), the users' states, and the model file. */
package accordion.model;
