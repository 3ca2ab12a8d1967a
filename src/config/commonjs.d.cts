export function loadDotenv(): typeof import("dotenv");
export function loadGlob(): typeof import("tinyglobby");
export function loadWs(): typeof import("ws");
export function loadYaml(): typeof import("js-yaml");
