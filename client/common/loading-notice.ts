/** The element that a page's HTML shows until its scripts have drawn something. Its first child says what is happening. */
export const LOADING_NOTICE_ID = "loading-notice";
