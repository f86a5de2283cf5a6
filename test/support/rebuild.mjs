// In watch mode, builds the addon and the JS before each run. After a failed build, every test file fails
// with the build's output (see require-build.mjs), and the watch goes on.
import { spawnSync } from 'node:child_process';

export default function setup(project) {
  if (!project.vitest.config.watch) return;
  function build() {
    const { status, stdout, stderr } = spawnSync('npm run --silent build', {
      cwd: project.config.root,
      encoding: 'utf8',
      maxBuffer: Infinity,
      shell: true,
    });
    project.provide('buildFailure', status === 0 ? '' : `The build failed.\n${stdout}${stderr}`);
  }
  build();
  project.onTestsRerun(build);
}
