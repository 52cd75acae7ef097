/** The few types that every part of Accordion's API shares. */
package accordion;
