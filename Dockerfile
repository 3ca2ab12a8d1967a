# A worker over commands/, for docker-compose.yml.
FROM node:22-slim
WORKDIR /app
COPY . .
RUN npm ci && npm prune --omit=dev --ignore-scripts && rm tsconfig.json
USER node
CMD ["node", "dist/worker.js"]
