/**
 * The HTTP service: stored logs and models, durable jobs, stepping, and a web page. What it
 * promises is its OpenAPI document and its folder, not these classes.
 */
@Internal
package accordion.service;

import accordion.Internal;
